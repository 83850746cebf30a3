"""What a picture may ask of us. Each is far above any real file; past one we refuse at once."""

MAX_FILE_BYTES = 128 * 2**20
MAX_OPERATIONS = 2_000_000
MAX_IMAGE_PIXELS = 64_000_000  # all the images of one picture together
MAX_PAGE_PIXELS = 150_000_000  # Letter at 1200 dpi has 135 million
MAX_NESTING = 24  # RotateBegin within RotateBegin; Level 1 allows 31 saved states in all
