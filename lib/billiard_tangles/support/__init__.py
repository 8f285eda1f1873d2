"""What any numerical program needs. Nothing here knows of billiards."""
