"""Pictures of results. Importing these modules loads matplotlib."""
