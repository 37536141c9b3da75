"""Each trial plays one clip through the engine, and scores what comes out."""
