"""Detects, routes, steps and validates."""
