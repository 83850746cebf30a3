"""The back end of the QuickDraw driver models: a rasteriser at any resolution."""
