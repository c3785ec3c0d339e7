SELECT parameter, value FROM rules WHERE rule = 'academy_2010'
