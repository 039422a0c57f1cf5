"""What earlier releases offered and the product no longer uses. The product never imports it.

`moved.toml` says where each released module and name is now. A released function that newer code
has replaced stays in this package, as a thin layer over that code, and is listed there too.
"""
