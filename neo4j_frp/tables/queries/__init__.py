"""The `hierarchy` and `weimann-yuster` table engines, which ask an oracle once for each row."""
