"""The drawing code that several sections share. A figure of one section is drawn in that section's module."""
