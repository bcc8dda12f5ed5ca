"""Every file format that ACED keeps."""
