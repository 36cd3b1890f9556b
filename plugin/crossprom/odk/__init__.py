"""All that knows ODK: XPath, XLSForms, submissions and Central."""
