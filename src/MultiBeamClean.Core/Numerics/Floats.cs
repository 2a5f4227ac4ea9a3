global using Floats = System.Runtime.Intrinsics.Vector256<float>;
