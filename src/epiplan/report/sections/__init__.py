"""The sections of the page, one small file each."""
