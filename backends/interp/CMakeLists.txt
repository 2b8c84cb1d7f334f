emod_layer(interp frontend lower io network parallel report)
