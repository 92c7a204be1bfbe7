"""Series and periodic functions: their arithmetic, their text and their pictures."""
