"""Certificates that an error never fades."""
