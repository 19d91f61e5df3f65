package io.grpc.testing.integration;

import org.junit.runner.RunWith;
import org.junit.runners.JUnit4;

@RunWith(JUnit4.class)
public class CleanInteropTest extends CmscInterop {}
