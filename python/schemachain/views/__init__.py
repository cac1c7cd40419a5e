"""Documents that list the versions which they serve in `jsonSchemaVersions`, as docs/views.md defines them."""
