package main

func hierarchy() {}
