"""Loading and running steps. The host that Node starts needs only the standard library."""
