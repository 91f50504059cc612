"""Other programs' files, however they were saved, as checked values. The limits on them are stated here."""
