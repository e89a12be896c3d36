<Configuration>
  <Appenders>
    <Console name="console"><PatternLayout pattern="%p %m%n"/></Console>
    <RollingFile name="file" fileName="logs/app.log" filePattern="logs/app-%i.log.${env:SUFFIX:-gz}">
      <PatternLayout pattern="%p %m%n"/>
      <Policies>
        <CronTriggeringPolicy schedule="0 0 0 1 1 ? 2099"/>
        <SizeBasedTriggeringPolicy size="300"/>
      </Policies>
    </RollingFile>
  </Appenders>
  <Loggers>
    <Root level="info"><AppenderRef ref="console"/><AppenderRef ref="file"/></Root>
  </Loggers>
</Configuration>
