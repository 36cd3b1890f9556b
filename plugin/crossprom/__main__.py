"""``python -m crossprom``, for when the scripts folder is not on the PATH."""

from crossprom.cli import main

main(prog_name="crossprom")
