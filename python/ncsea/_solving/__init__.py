"""From a shop to a result: compiling, solving, replanning and the notes on what cannot be done."""
