"""What an instance means: validation, open time and criteria. Nothing here searches."""
