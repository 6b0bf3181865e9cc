"""What each stored file was made from, and whether that still holds."""
