import gc

# The suite keeps many bloqs and expressions cached. At the default threshold the collector would
# walk them all again and again.
gc.set_threshold(200_000)
