"""Files from an http(s) address. Nothing is fetched unasked, and a request holds nothing but the address."""
