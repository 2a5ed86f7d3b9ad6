"""What an instance means: validation, open time, criteria and the verifier. Nothing here searches."""
