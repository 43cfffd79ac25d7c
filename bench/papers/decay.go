package main

func decayed() {}
