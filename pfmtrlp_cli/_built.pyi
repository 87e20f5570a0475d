# The build writes this module.
VERSION: str
SOURCE_DIGEST: str
