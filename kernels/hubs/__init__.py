"""The hub layout: any pair, from the separate tables of the layers of a nested dissection."""
