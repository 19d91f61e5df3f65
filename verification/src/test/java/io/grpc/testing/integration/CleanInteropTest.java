package io.grpc.testing.integration;

import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;

@RunWith(Parameterized.class)
public class CleanInteropTest extends CmscInterop {}
