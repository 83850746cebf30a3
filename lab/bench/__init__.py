"""A lab's equipment: its bench file, finding what to put in it, and trying it out."""
