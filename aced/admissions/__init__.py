"""Future admissions: counts in, paths out."""
