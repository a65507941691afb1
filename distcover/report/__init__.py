"""Pictures of covers, and the report on a result set."""
