"""The compiled core of fastoracle: plain arrays in, plain arrays out. Not a public interface."""
