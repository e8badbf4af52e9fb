"""Link flows: trips loaded onto their shortest routes, and the shift under failures."""
