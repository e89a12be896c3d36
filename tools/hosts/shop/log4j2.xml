<Configuration name="shop">
  <Control/>
  <RedactRewritePolicy keys="password,card"/>
  <Appenders>
    <RollingFile name="app" fileName="logs/app.log" filePattern="logs/app-%i.log.gz">
      <PatternLayout pattern="%d %p %c %m %X%n"/>
      <SizeBasedTriggeringPolicy size="10 MB"/>
    </RollingFile>
    <File name="audit" fileName="logs/audit.log"/>
    <!-- Nothing listens there. -->
    <Socket name="collector" host="127.0.0.1" port="1"/>
  </Appenders>
  <Loggers>
    <Logger name="audit" level="info"><AppenderRef ref="audit"/></Logger>
    <Logger name="cache" level="warn"/>
    <Root level="info"><AppenderRef ref="app"/><AppenderRef ref="collector" level="error"/></Root>
  </Loggers>
</Configuration>
