(twin (twin 'a))
