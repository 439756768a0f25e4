"""Finding short and shallow networks. Nothing here is trusted: a certificate's network is checked like any other."""
