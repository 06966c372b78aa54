"""Certification over instances, methods and seeds."""
