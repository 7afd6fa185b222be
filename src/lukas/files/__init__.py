"""Bytes in and out: decoding, atomic writing, and the JSON documents that lukas stores."""
