"""What a form holds and says, before any platform is chosen."""
