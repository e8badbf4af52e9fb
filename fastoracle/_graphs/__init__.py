"""The graph: its edges, its links, and the public class around them."""
