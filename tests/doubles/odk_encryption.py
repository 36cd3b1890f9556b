"""ODK's encryption of a submission without media: the tablet's half and the server's."""

import base64
import hashlib
import os

from cryptography.hazmat.decrepit.ciphers.modes import CFB
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms
from defusedxml import ElementTree

ATTACHMENT = "submission.xml.enc"
OAEP = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)


def new_key():
    return rsa.generate_private_key(65537, 2048)


def public_text(key):
    der = key.public_key().public_bytes(
        serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo
    )
    return base64.b64encode(der).decode()


def seal(xml, public):
    """The envelope that stands in for the submission, and the attachment that holds it."""
    root = ElementTree.fromstring(xml)
    instance_id = root.findtext("{*}meta/{*}instanceID")
    secret = os.urandom(32)
    locked = serialization.load_der_public_key(base64.b64decode(public)).encrypt(secret, OAEP)
    envelope = (
        '<data xmlns="http://www.opendatakit.org/xforms/encrypted" encrypted="yes" '
        f'id="{root.get("id")}" version="{root.get("version")}">'
        f"<base64EncryptedKey>{base64.b64encode(locked).decode()}</base64EncryptedKey>"
        f"<meta><instanceID>{instance_id}</instanceID></meta>"
        f"<encryptedXmlFile>{ATTACHMENT}</encryptedXmlFile></data>"
    )
    plain = xml.encode()
    fill = 16 - len(plain) % 16
    return envelope, _cipher(secret, instance_id).encryptor().update(plain + bytes([fill]) * fill)


def unseal(envelope, attachment, key):
    secret = key.decrypt(base64.b64decode(envelope.findtext("{*}base64EncryptedKey")), OAEP)
    instance_id = envelope.findtext("{*}meta/{*}instanceID")
    plain = _cipher(secret, instance_id).decryptor().update(attachment)
    return plain[: -plain[-1]]


def _cipher(secret, instance_id):
    seed = hashlib.md5(instance_id.encode() + secret).digest()
    return Cipher(algorithms.AES(secret), CFB(bytes([(seed[0] + 1) % 256]) + seed[1:]))
