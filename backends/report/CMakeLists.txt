emod_layer(report llvm_adt)
