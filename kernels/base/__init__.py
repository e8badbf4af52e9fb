"""The glue to the compiler and the machine, and the conventions for arrays."""
