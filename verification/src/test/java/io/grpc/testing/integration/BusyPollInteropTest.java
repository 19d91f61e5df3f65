package io.grpc.testing.integration;

import io.cmsc.CmscChannelBuilder;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class BusyPollInteropTest extends CmscInterop {
  @Override
  protected CmscChannelBuilder createChannelBuilder() {
    return super.createChannelBuilder().busyPoll();
  }
}
