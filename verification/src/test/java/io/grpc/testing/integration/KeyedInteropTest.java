package io.grpc.testing.integration;

import io.cmsc.CmscKeys;
import io.cmsc.store.KeyFile;
import io.grpc.ChannelCredentials;
import io.grpc.ServerCredentials;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.BeforeClass;
import org.junit.ClassRule;
import org.junit.rules.TemporaryFolder;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class KeyedInteropTest extends CmscInterop {
  @ClassRule public static final TemporaryFolder folder = new TemporaryFolder();

  private static CmscKeys keys;

  @BeforeClass
  public static void makeKeys() throws IOException {
    Path file = folder.getRoot().toPath().resolve("keys");
    KeyFile.generate(file, "interop");
    keys = CmscKeys.load(file);
  }

  @Override
  ServerCredentials serverCredentials() {
    return keys.serverCredentials();
  }

  @Override
  ChannelCredentials channelCredentials() {
    return keys.channelCredentials();
  }
}
