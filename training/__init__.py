"""Learns the families of curves that `auto` leans on. It is not part of the installed package."""
