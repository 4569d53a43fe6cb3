"""After Gupta and Singh (2018), Generic single edge fault tolerant exact distance oracle."""
