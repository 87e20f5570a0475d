"""Where problems come from: the catalogue, downloads and generators."""
