"""The parts of a map. Only `fo.plot` imports them, once it knows that matplotlib is there."""
