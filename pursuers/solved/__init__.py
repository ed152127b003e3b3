"""The pursuer who plays a certificate of `outrook decide`."""
