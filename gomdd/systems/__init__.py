"""What users ask questions of. These classes are thin over `gomdd.analysis`."""
