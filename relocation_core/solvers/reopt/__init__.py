"""ReOpt, the baseline with no handovers: pair surplus with shortage, route the pairs, then re-pair and re-route."""
