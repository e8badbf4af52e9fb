"""What only a shell has, and no public call offers: typed labels, streamed files, a store on disk.

These functions take and give the public objects, and print nothing. They are all that the commands
see of the inner stages.
"""

from .._readers import FORMATS

__all__ = ["FORMATS"]
