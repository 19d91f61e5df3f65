package io.grpc.testing.integration;

import io.cmsc.testing.Faults;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class LossyInteropTest extends CmscInterop {
  @Override
  Faults faults() {
    return Faults.NONE.withLoss(0.05).withReordering(0.05);
  }
}
