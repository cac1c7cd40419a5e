"""Patch steps, as docs/patches.md defines them."""
